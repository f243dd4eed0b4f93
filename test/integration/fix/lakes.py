"""Sessions in which a folder's entries are tables, and scripts that run in them."""

from __future__ import annotations

import re
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame, SparkSession

# A semicolon in a comment, a string or a quoted name ends nothing.
STATEMENT = re.compile(r"(?:--[^\n]*|/\*.*?\*/|'(?:\\.|[^'\\])*'|`[^`]*`|[^;])+", re.DOTALL)


@cache
def database_of(root: SparkSession, tables: str) -> str:
    """Unlike a temporary view, a table of the catalog is seen by every session."""
    name = f"lake_{sha256(tables.encode()).hexdigest()[:12]}"
    root.sql(f"CREATE DATABASE IF NOT EXISTS {name}")
    for table in Path(tables).iterdir():
        root.sql(f"CREATE TABLE IF NOT EXISTS {name}.{table.stem} USING parquet LOCATION '{table}'")
    return name


def session_on(root: SparkSession, tables: str, conf: dict[str, str]) -> SparkSession:
    spark: Any = root.newSession()
    # Plans read their settings from the thread's active session.
    java_session = spark._jsparkSession
    getattr(spark._jvm, java_session.getClass().getName()).setActiveSession(java_session)
    if spark.version.startswith("3."):
        # Its vectorized reader refuses the padding that DuckDB writes after a bit-packed run.
        spark.conf.set("spark.sql.parquet.enableVectorizedReader", "false")
    for name, value in conf.items():
        spark.conf.set(name, value)
    spark.sql(f"USE {database_of(root, tables)}")
    return spark


def run_script(spark: SparkSession, text: str) -> DataFrame:
    """Runs the SET statements, and gives the query that follows them."""
    *settings, query = [each for each in STATEMENT.findall(text) if each.strip()]
    for setting in settings:
        spark.sql(setting)
    return spark.sql(query)
