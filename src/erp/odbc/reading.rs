//! Runs one query over ODBC, and reads its rows.

use odbc_api::handles::{Statement, StatementImpl};
use odbc_api::{Connection, Cursor, CursorImpl, DataType, Nullable};

use crate::erp::ErpError;
use crate::erp::rows::{Decoder, ErpRow, Form};
use crate::model::erp_query::{Arguments, ErpQuery};

pub fn rows(
    connection: &Connection<'_>,
    query: &ErpQuery,
    arguments: Arguments,
    timeout_seconds: Option<usize>,
) -> Result<Vec<ErpRow>, ErpError> {
    let mut statement = connection.preallocate()?;
    if let Some(seconds) = timeout_seconds {
        // Not every driver can. The caller stops waiting at its own deadline in any case.
        let _ = statement.set_query_timeout_sec(seconds);
    }
    // 32 bits, since Oracle's driver has no larger integer.
    let values = query.values_in_turn(arguments);
    if let Some(cursor) = statement.execute(&query.with_markers(["?", "?"]), values.as_slice())? {
        return decode(cursor, query, arguments);
    }
    let cursor = after_row_counts(statement.into_handle(), &values)?;
    decode(
        cursor.ok_or_else(|| ErpError::Query("it is not a query that returns rows".into()))?,
        query,
        arguments,
    )
}

/// A procedure or a batch may report counts first, and odbc-api has no safe way past them.
#[expect(unsafe_code, reason = "see above")]
fn after_row_counts<'a>(
    mut executed: StatementImpl<'a>,
    _still_bound: &'a [i32],
) -> Result<Option<CursorImpl<StatementImpl<'a>>>, odbc_api::Error> {
    // SAFETY: the only buffers bound to the statement are its parameters, which outlive it.
    while unsafe { executed.more_results() }.into_result_bool(&executed)? {
        if executed.num_result_cols().into_result(&executed)? > 0 {
            // SAFETY: a result with columns has an open cursor.
            return Ok(Some(unsafe { CursorImpl::new(executed) }));
        }
    }
    Ok(None)
}

fn decode(
    mut cursor: impl Cursor,
    query: &ErpQuery,
    arguments: Arguments,
) -> Result<Vec<ErpRow>, ErpError> {
    let names = cursor.column_names()?.collect::<Result<Vec<_>, _>>()?;
    let forms = (1..=names.len() as u16).map(|number| cursor.col_data_type(number).map(form_of));
    let forms = forms.collect::<Result<Vec<_>, _>>()?;
    let columns = names.iter().map(String::as_str).zip(forms.iter().copied());
    let mut decoder = Decoder::new(query.kind, arguments.account, columns)?;

    // Wide text does not depend on the locale, and reading cell by cell cannot truncate.
    // Drivers give a row's cells only from left to right.
    let wanted = decoder.wanted();
    let mut cells = vec![None; names.len()];
    let mut wide = Vec::new();
    while let Some(mut row) = cursor.next_row()? {
        for &index in &wanted {
            let number = index as u16 + 1;
            cells[index] = if forms[index] == Form::SinglePrecision {
                // As text, a driver may round it to six or seven digits.
                let mut float = Nullable::<f32>::null();
                row.get_data(number, &mut float)?;
                float.into_opt().map(|float| Ok(float.to_string()))
            } else {
                let present = row.get_wide_text(number, &mut wide)?;
                present.then(|| String::from_utf16(&wide).map_err(|error| error.to_string()))
            };
        }
        decoder.push(|index| cells[index].take().transpose())?;
    }
    Ok(decoder.rows)
}

fn form_of(data_type: DataType) -> Form {
    match data_type {
        // Some drivers give a float's precision in digits, and some in bits.
        DataType::Real | DataType::Float { precision: 1..=9 | 24 } => Form::SinglePrecision,
        DataType::Binary { .. } | DataType::Varbinary { .. } | DataType::LongVarbinary { .. } => {
            Form::Binary
        }
        DataType::Numeric { .. }
        | DataType::Decimal { .. }
        | DataType::Float { .. }
        | DataType::Double => Form::Decimal,
        _ => Form::Plain,
    }
}
