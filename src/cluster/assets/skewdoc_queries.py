"""Runs a whole query, and compares two results as multisets of rows."""

from __future__ import annotations

import re
from functools import reduce
from typing import Any

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as F
from pyspark.sql import types as T
from skewdoc_columns import Json
from skewdoc_measuring import History, timed_run
from skewdoc_tables import Table

CLOSE = 1e-12
"""Sums of floats that agree to this share are equal."""

ERROR_CLASS = re.compile(r"\[([A-Z][A-Z_.]{5,})\] ")
OF_THE_CLUSTER = re.compile(r"MEMORY|TIMEOUT|INTERNAL|FAILED_READ|CHECKPOINT|CANCELLED|BROADCAST")


class Query:
    """One text of the query, in a session of its own, which holds its settings and its views."""

    result: DataFrame

    def __init__(self, root: SparkSession, tables: dict[str, Table], request: Json) -> None:
        self.request = request
        self.spark = root.newSession()
        self.refused: list[str] = []
        for name, value in request["settings"].items():
            try:
                self.spark.conf.set(name, value)
            except AnalysisException:
                self.refused.append(name)
        for view, table in request["tables"].items():
            tables[table].load(self.spark).createTempView(view)

    def rows(self) -> DataFrame:
        rows = self.spark.sql(self.request["select"])
        kept = self.request["kept"]
        if kept is None:
            return rows
        names = [rows.columns[index] for index in kept]
        return numbered(rows).select(*[f"c{index}" for index in kept]).toDF(*names)

    def compute(self) -> Json:
        """Holds the rows on the executors, so that each query's are made under its own settings."""
        try:
            for statement in self.request["setup"]:
                self.spark.sql(statement)
            rows = self.rows()
            self.result = numbered(rows).localCheckpoint()
        except Exception as error:
            classes = ERROR_CLASS.findall(str(error))
            if not self.request["mayFail"] or not classes or OF_THE_CLUSTER.search(str(classes)):
                raise
            # The message itself may quote the data.
            return {"errorClass": classes[-1]}
        columns = [{"name": f.name, "type": f.dataType.simpleString()} for f in rows.schema.fields]
        return {"columns": columns, "rows": self.result.count(), "refusedSettings": self.refused}

    def run(self, history: History) -> Json:
        return timed_run(self.spark, history, self.request["label"], self.rows)


def numbered(rows: DataFrame) -> DataFrame:
    """A query's columns may share a name."""
    return rows.toDF(*[f"c{index}" for index in range(len(rows.columns))])


def comparable(value: Column, data_type: T.DataType) -> Column:
    """Spark cannot compare maps or variants: a map becomes its entries in the order of its keys."""
    if isinstance(data_type, T.MapType):
        held = F.transform_values(value, lambda _, item: comparable(item, data_type.valueType))
        return F.sort_array(F.map_entries(held))
    if isinstance(data_type, T.ArrayType):
        return F.transform(value, lambda item: comparable(item, data_type.elementType))
    if isinstance(data_type, T.StructType):
        # By place, as members may share a name too.
        fields = [T.StructField(f"m{i}", f.dataType) for i, f in enumerate(data_type.fields)]
        renamed = value.cast(T.StructType(fields))
        members = [comparable(renamed[f.name], f.dataType).alias(f.name) for f in fields]
        return F.when(value.isNotNull(), F.struct(*members))
    return value.cast("string") if data_type.typeName() == "variant" else value


def prepared(rows: DataFrame, modes: list[str]) -> DataFrame:
    """Each row as one struct of what must be equal, then the doubles that must be close."""
    exact, rounded = [F.lit(True)], []
    for field, mode in zip(rows.schema.fields, modes):
        value = comparable(F.col(field.name), field.dataType)
        if mode == "rounded":
            rounded.append(value.alias(field.name))
        elif mode != "skipped":
            exact.append((F.sort_array(value) if mode == "unordered" else value).alias(field.name))
    return rows.select(F.struct(*exact).alias("exact"), *rounded)


def have_same_rows(before: DataFrame, after: DataFrame, modes: list[str]) -> bool:
    """Each column's mode is `exact`, `unordered`, `rounded` or `skipped`."""
    left, right = prepared(before, modes), prepared(after, modes)
    ours, theirs = left.select("exact"), right.select("exact")
    if ours.exceptAll(theirs).union(theirs.exceptAll(ours)).count() > 0:
        return False
    names = left.columns[1:]
    if not names:
        return True
    nth = F.row_number().over(Window.partitionBy("exact").orderBy(*names))
    pairs = left.withColumn("nth", nth).alias("a")
    pairs = pairs.join(right.withColumn("nth", nth).alias("b"), ["exact", "nth"])
    tests = [is_close(F.col(f"a.{name}"), F.col(f"b.{name}")) for name in names]
    return pairs.where(~reduce(lambda a, b: a & b, tests)).isEmpty()


def is_close(a: Column, b: Column) -> Column:
    gap = F.abs(a - b)
    is_near = (gap < float("inf")) & (gap <= F.abs(a) * CLOSE)
    return a.eqNullSafe(b) | is_near.eqNullSafe(True)


def release_results(spark: SparkSession) -> None:
    """They would take memory from the timed runs."""
    classic: Any = spark
    for held in classic._jsc.getPersistentRDDs().values():
        held.unpersist(True)
