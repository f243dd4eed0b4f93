"""Times query files on a warm Spark with default settings: time_spark.py TABLES FILE...

One round warms it up. Prints the milliseconds of each query in the second, as JSON.
"""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

from pyspark.sql import SparkSession
from spark_session import start_spark

# Undoes what makes the tests' sessions quick to start. The default heap of 1 GiB would spill.
SPARK_DEFAULTS = {
    "spark.driver.extraJavaOptions": "",
    "spark.driver.memory": "4g",
    "spark.sql.shuffle.partitions": "200",
}


def run_all(spark: SparkSession, tables: str, files: list[str]) -> list[float]:
    for table in Path(tables).iterdir():
        spark.read.parquet(str(table)).createOrReplaceTempView(table.name)
    times = []
    for file in files:
        start = time.perf_counter()
        spark.sql(Path(file).read_text()).write.format("noop").mode("overwrite").save()
        times.append((time.perf_counter() - start) * 1000)
    return times


def main() -> None:
    tables, files = sys.argv[1], sys.argv[2:]
    spark = start_spark(SPARK_DEFAULTS)
    run_all(spark, tables, files)
    print(json.dumps(run_all(spark, tables, files)))


if __name__ == "__main__":
    main()
