"""Spark's answers to the questions of test/query/differential: answer_cases.py REQUEST ANSWERS."""

from __future__ import annotations

import json
import math
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import ArrayType, DataType, DecimalType, MapType, StructType

SETTINGS = {
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.datetime.java8API.enabled": "true",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.leafNodeDefaultParallelism": "1",
    # Either would move part of an expression out of the TryEval that catches its errors.
    "spark.sql.subexpressionElimination.enabled": "false",
    "spark.sql.alwaysInlineCommonExpr": "true",
}
INTERVALS = {"daytimeinterval": "day-time interval", "yearmonthinterval": "year-month interval"}


def type_name(of: DataType) -> str:
    if isinstance(of, ArrayType):
        return f"array<{type_name(of.elementType)}>"
    if isinstance(of, MapType):
        return f"map<{type_name(of.keyType)},{type_name(of.valueType)}>"
    if isinstance(of, StructType):
        return f"struct<{','.join(f'{one.name}:{type_name(one.dataType)}' for one in of)}>"
    if isinstance(of, DecimalType):
        return of.simpleString()
    return {**INTERVALS, "integer": "int"}.get(of.typeName(), of.typeName())


def shown(text: str, kind: str) -> str:
    if kind == "binary":
        return f"hex({text})"
    if kind == "day-time interval":
        seconds = f"cast(cast({text} as interval day to second) as decimal(20,6))"
        text = f"cast({seconds} * 1000000 as long)"
    if kind == "year-month interval":
        text = f"cast(cast({text} as interval month) as int)"
    return f"cast({text} as string)"


def attempt(action: Callable[[], Any], failed: Any) -> Any:
    try:
        return action()
    except (PySparkException, Py4JJavaError):
        return failed


def in_batches(items: list, run: Callable[[list], list]) -> list:
    """A result for each item, or None. A batch that fails is halved until its culprits are alone."""
    results = attempt(partial(run, items), None) if items else []
    if results is not None:
        return results
    half = len(items) // 2
    return in_batches(items[:half], run) + in_batches(items[half:], run) if half else [None]


def input_rows(spark: SparkSession, columns: dict[str, list[str]]) -> DataFrame:
    """A local relation, on which the optimiser computes a projection without starting a job."""
    count = stride = math.prod(len(values) - 1 for values in columns.values())
    picks = ["col1 as row_number"]
    for name, (kind, *values) in columns.items():
        stride //= len(values)
        casts = ", ".join(f"cast({value} as {kind})" for value in values)
        picks.append(f"array({casts})[int(col1 div {stride} % {len(values)})] as {name}")
    numbers = ", ".join(map(str, range(count)))
    rows = spark.sql(f"select {', '.join(picks)} from values {numbers}")._jdf
    return DataFrame(
        spark._jsparkSession.createDataFrame(rows.collectAsList(), rows.schema()), spark
    )


class Judge:
    def __init__(self, spark: SparkSession) -> None:
        self.parser = spark._jsparkSession.sessionState().sqlParser()
        sql = spark._jvm.org.apache.spark.sql
        self.try_eval = sql.catalyst.expressions.TryEval
        is_old = spark.version.startswith("3")
        self.column = sql.Column if is_old else sql.classic.ExpressionUtils.column
        self.to_seq = spark._jvm.PythonUtils.toSeq

    def scalars(self, rows: DataFrame, texts: list[str]) -> list[list]:
        """An error gives a null struct, and a null gives a struct that holds one."""
        parsed = [self.parser.parseExpression(f"struct({text})") for text in texts]
        tried = self.to_seq([self.column(self.try_eval(expr)) for expr in parsed])
        results = DataFrame(rows._jdf.select(tried), rows.sparkSession).collect()
        return [[cell is not None and cell[0] for cell in cells] for cells in zip(*results)]

    def answers(self, rows: DataFrame, form: str, texts: list[str]) -> list[dict | None]:
        def types_of(some: list[str]) -> list[str]:
            return [type_name(field.dataType) for field in rows.selectExpr(*some).schema]

        def run(some: list[str]) -> list[list]:
            if form in ("scalar", "random"):
                return self.scalars(rows, some)
            return [list(cells) for cells in zip(*rows.selectExpr(*some).collect())]

        if form == "generator":
            return [attempt(partial(generated, rows, text), None) for text in texts]
        types = in_batches(texts, types_of)
        accepted = [shown(text, kind) for text, kind in zip(texts, types) if kind]
        cells = in_batches(accepted, run)
        count = rows.count() if form == "scalar" and None in cells else 1
        results = ([False] * count if one is None else one for one in cells)
        return [kind and {"type": kind, "rows": next(results)} for kind in types]


def generated(rows: DataFrame, text: str) -> dict:
    result = rows.selectExpr(text)
    types = [type_name(field.dataType) for field in result.schema]
    names = [f"c{at}" for at in range(len(types))]
    texts = result.toDF(*names).selectExpr(*map(shown, names, types))

    def cells() -> list:
        compact = {"separators": (",", ":"), "ensure_ascii": False}
        return [row[0] if len(row) == 1 else json.dumps(row, **compact) for row in texts.collect()]

    return {"type": ", ".join(types), "rows": attempt(cells, [False])}


def answer_family(spark: SparkSession, family: dict, modes: list[bool]) -> list[dict]:
    judge = Judge(spark)
    groups = defaultdict(list)
    for question in family["questions"]:
        apart = question["id"] in family["failing"] and question["id"]
        key = tuple(question["columns"]), question["zone"], question["form"], apart
        groups[key].append(question)
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    spark.conf.set("spark.sql.ansi.enabled", "true")
    inputs = {
        names: input_rows(spark, {name: family["columns"][name] for name in names})
        for names in {names for names, *_ in groups}
    }
    answers: list[dict] = [{} for _ in modes]
    for ansi, found in zip(modes, answers):
        spark.conf.set("spark.sql.ansi.enabled", str(ansi).lower())
        for (names, zone, form, _), questions in groups.items():
            spark.conf.set("spark.sql.session.timeZone", zone)
            results = judge.answers(inputs[names], form, [one["text"] for one in questions])
            found.update(zip((one["id"] for one in questions), results))
    return answers


def answer_all(spark: SparkSession, request_path: str, answers_path: str) -> None:
    for name, value in SETTINGS.items():
        spark.conf.set(name, value)
    request = json.loads(Path(request_path).read_text(encoding="utf8"))
    answers = [answer_family(spark, family, request["modes"]) for family in request["families"]]
    Path(answers_path).write_text(json.dumps(answers), encoding="utf8")


if __name__ == "__main__":
    from spark_session import start_spark

    session = start_spark(master="local[1]")
    session.sparkContext.setLogLevel("OFF")
    answer_all(session, *sys.argv[1:])
