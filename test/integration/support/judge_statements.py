"""Writes the tables of a JSON request, then prints Spark's answer to each of its statements."""

from __future__ import annotations

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from spark_session import start_spark

QUICK = {
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
}


def answer(spark: SparkSession, statement: str) -> dict[str, Any] | None:
    """None if Spark refuses it. Its rows are None if it fails only when it runs."""
    try:
        frame = spark.sql(statement)
    except (PySparkException, Py4JJavaError):
        return None
    columns = frame.dtypes
    numbered = frame.toDF(*(f"c{place}" for place in range(len(columns))))
    try:
        rows = [row[0] for row in numbered.select(F.expr("string(struct(*))")).collect()]
    except (PySparkException, Py4JJavaError):
        rows = None
    return {"columns": columns, "rows": rows}


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        request = json.load(file)
    spark = start_spark(QUICK)
    for name, query in request["tables"].items():
        table = spark.sql(query)
        table.coalesce(1).write.parquet(f"{request['lake']}/{name}")
        table.createOrReplaceTempView(name)
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda statement: answer(spark, statement), request["statements"])
        print(json.dumps(list(answers)))


if __name__ == "__main__":
    main()
