"""Prints the columns that Spark gives each statement in a JSON file, or null if it refuses."""

from __future__ import annotations

import json
import sys

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession
from spark_session import start_spark


def columns_of(spark: SparkSession, statement: str) -> list[list[str]] | None:
    try:
        columns = spark.sql(statement).dtypes
    except (PySparkException, Py4JJavaError):
        return None
    return [list(column) for column in columns]


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        request = json.load(file)
    spark = start_spark()
    for name, schema in request["schemas"].items():
        spark.createDataFrame([], schema).createOrReplaceTempView(name)
    print(json.dumps([columns_of(spark, statement) for statement in request["statements"]]))


if __name__ == "__main__":
    main()
