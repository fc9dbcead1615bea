-- The active ship-tos among the account, its children and its grandchildren, best first.
-- A type X address bills itself; for the others AIAN8R picks one of the related addresses (ABAN85 is not one).
-- Only links of the blank structure type count, and only within their dates (0 is no limit).
-- The casts and the list of blanks allow for copies with other padding and number types.
WITH children AS (
    SELECT MAAN8 AS an8 FROM F0150
    WHERE MAPA8 = :account
      AND (MAOSTP IN ('', ' ', '   ', (SELECT MIN(MAOSTP) FROM F0150 WHERE RTRIM(MAOSTP) = '')) OR MAOSTP IS NULL)
      AND COALESCE(CAST(NULLIF(RTRIM(CAST(MABEFD AS CHAR(20))), '') AS DECIMAL(15)), 0) <= :today
      AND COALESCE(NULLIF(CAST(NULLIF(RTRIM(CAST(MAEEFD AS CHAR(20))), '') AS DECIMAL(15)), 0), 999999) >= :today
), family AS (
    SELECT ABAN8 AS an8 FROM F0101 WHERE ABAN8 = :account
    UNION
    SELECT an8 FROM children
    UNION
    SELECT MAAN8 FROM F0150
    WHERE MAPA8 IN (SELECT an8 FROM children)
      AND MAOSTP IN ('', ' ', '   ', (SELECT MIN(MAOSTP) FROM F0150 WHERE RTRIM(MAOSTP) = ''))
      AND COALESCE(CAST(NULLIF(RTRIM(CAST(MABEFD AS CHAR(20))), '') AS DECIMAL(15)), 0) <= :today
      AND COALESCE(NULLIF(CAST(NULLIF(RTRIM(CAST(MAEEFD AS CHAR(20))), '') AS DECIMAL(15)), 0), 999999) >= :today
    -- Apart, since an OR would keep the database from using its index here.
    UNION
    SELECT MAAN8 FROM F0150
    WHERE MAPA8 IN (SELECT an8 FROM children)
      AND MAOSTP IS NULL
      AND COALESCE(CAST(NULLIF(RTRIM(CAST(MABEFD AS CHAR(20))), '') AS DECIMAL(15)), 0) <= :today
      AND COALESCE(NULLIF(CAST(NULLIF(RTRIM(CAST(MAEEFD AS CHAR(20))), '') AS DECIMAL(15)), 0), 999999) >= :today
)
SELECT book.ABAN8 AS address_number,
       CASE WHEN RTRIM(cust.AIBADT) = 'X' THEN book.ABAN8
            WHEN CAST(cust.AIAN8R AS CHAR(20)) LIKE '2%' THEN ABAN82
            WHEN CAST(cust.AIAN8R AS CHAR(20)) LIKE '3%' THEN ABAN83
            WHEN CAST(cust.AIAN8R AS CHAR(20)) LIKE '4%' THEN ABAN84
            WHEN CAST(cust.AIAN8R AS CHAR(20)) LIKE '5%' THEN ABAN86
            ELSE ABAN81
       END AS billing_number,
       book.ABALPH AS name,
       street.ALADD1 AS line1,
       street.ALADD2 AS line2,
       street.ALCTY1 AS city,
       street.ALADDS AS state,
       street.ALADDZ AS postal_code,
       street.ALCTR AS country
FROM F03012 cust
JOIN F0101 book ON book.ABAN8 = cust.AIAN8
LEFT JOIN F0116 street ON street.ALAN8 = book.ABAN8 AND street.ALEFTB = book.ABEFTB
WHERE cust.AIAN8 IN (SELECT an8 FROM family)
  AND (cust.AICO = '00000' OR RTRIM(CAST(cust.AICO AS CHAR(20))) IN ('00000', '0'))
  AND (cust.AICUSTS IS NULL OR CAST(cust.AICUSTS AS CHAR(20)) NOT LIKE '1%')
  AND RTRIM(book.ABAT1) = 'C'
  AND RTRIM(cust.AIBADT) IN ('S', 'X')
ORDER BY book.ABAN8
