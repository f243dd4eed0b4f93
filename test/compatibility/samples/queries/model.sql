SELECT o.customer, c.region, sum(o.amount) OVER (PARTITION BY o.customer) AS total
FROM orders o
LEFT JOIN customers c ON c.name = o.customer
WHERE o.amount >= ${least}
