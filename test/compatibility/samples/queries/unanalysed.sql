SELECT my_udf(total), count(*)
FROM (SELECT sum(amount) OVER (PARTITION BY customer) AS total FROM orders)
GROUP BY 1
