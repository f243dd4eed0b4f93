"""Runs each write on real Delta and Iceberg, and prints the sizes of its files as JSON."""

import json
import sys
from pathlib import Path

from spark_session import start_spark

jars, writes = Path(sys.argv[1]), json.loads(sys.argv[2])
warehouse = Path.cwd() / "warehouse"
spark = start_spark(
    {
        "spark.jars": ",".join(str(jar) for jar in jars.glob("*.jar")),
        "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
        "spark.sql.warehouse.dir": str(warehouse),
        "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
        "spark.sql.catalog.ice": "org.apache.iceberg.spark.SparkCatalog",
        "spark.sql.catalog.ice.type": "hadoop",
        "spark.sql.catalog.ice.warehouse": str(warehouse),
        "spark.databricks.delta.snapshotPartitions": "1",
    }
)
sizes = []
for number, write in enumerate(writes):
    session = spark.newSession()
    for name, value in write["conf"].items():
        session.conf.set(name, value)
    session.read.parquet(write["path"]).createOrReplaceTempView("source")
    table = f"ice.t{number}" if write["format"] == "iceberg" else f"t{number}"
    session.sql(write["sql"].replace("target", table, 1))
    files = (warehouse / f"t{number}").glob("**/*=*/*.parquet")
    sizes.append([file.stat().st_size for file in files])
print(json.dumps(sizes))
