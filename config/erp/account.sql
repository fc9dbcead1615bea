-- Any row means that the customer may sign in.
-- Check against your own data that AICUSTS = '1' marks an inactive customer.
SELECT book.ABAN8 AS address_number,
       book.ABALPH AS name
FROM F03012 cust
JOIN F0101 book ON book.ABAN8 = cust.AIAN8
WHERE cust.AIAN8 = :account
  AND (cust.AICO = '00000' OR RTRIM(CAST(cust.AICO AS CHAR(20))) IN ('00000', '0'))
  AND (cust.AICUSTS IS NULL OR CAST(cust.AICUSTS AS CHAR(20)) NOT LIKE '1%')
  AND RTRIM(book.ABAT1) = 'C'
