-- The active bill-tos among the account, its children and its grandchildren.
SELECT book.ABAN8 AS address_number,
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
WHERE cust.AIAN8 IN (
        SELECT own.ABAN8 FROM F0101 own
        WHERE own.ABAN8 = :account
        UNION
        SELECT child.MAAN8 FROM F0150 child
        WHERE child.MAOSTP = '   ' AND child.MAPA8 = :account
        UNION
        SELECT grandchild.MAAN8 FROM F0150 child
        JOIN F0150 grandchild ON grandchild.MAOSTP = child.MAOSTP AND grandchild.MAPA8 = child.MAAN8
        WHERE child.MAOSTP = '   ' AND child.MAPA8 = :account)
  AND cust.AICO = '00000'
  AND (cust.AICUSTS IS NULL OR cust.AICUSTS <> '1')
  AND RTRIM(book.ABAT1) = 'C'
  AND cust.AIBADT IN ('B', 'X')
ORDER BY book.ABAN8
