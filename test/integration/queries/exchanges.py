"""Reads a physical plan's shuffle exchanges, and counts the true rows of their partitions."""

from __future__ import annotations

import re
from typing import Any

from pyspark.sql import DataFrame, SparkSession

WRAPPERS = ("WholeStageCodegenExec", "InputAdapter")
# What may stand between an exchange and the operator that asked for it.
PREPARATIONS = (*WRAPPERS, "SortExec", "WindowGroupLimitExec", "ProjectExec")
SHUFFLED_JOINS = ("SortMergeJoinExec", "ShuffledHashJoinExec")
PARTITIONINGS = {
    "HashPartitioning": "hash",
    "RangePartitioning": "range",
    "SinglePartition$": "single",
    "RoundRobinPartitioning": "round-robin",
}


def kind(node: Any) -> str:
    return node.getClass().getSimpleName()


def listed(sequence: Any) -> list[Any]:
    return [sequence.apply(at) for at in range(sequence.size())]


def beneath(node: Any, skipped: tuple[str, ...]) -> Any:
    while kind(node) in skipped:
        node = node.child()
    return node


def carried(exchange: Any) -> str:
    child = beneath(exchange.child(), WRAPPERS)
    name = kind(child)
    if name.endswith("AggregateExec") and child.requiredChildDistributionExpressions().isEmpty():
        return "partial aggregates"
    if name == "LocalLimitExec":
        return "limited rows"
    if name == "WindowGroupLimitExec" and child.mode().toString() == "Partial":
        return "limited rows"
    return "whole rows"


def describe_key(expression: Any) -> dict[str, Any]:
    return {
        "text": re.sub(r"#\d+L?", "", expression.toString()),
        "type": expression.dataType().simpleString(),
        "columns": [column.name() for column in listed(expression.references().toSeq())],
    }


def describe_keys(partitioning: Any) -> list[dict[str, Any]]:
    if kind(partitioning) == "HashPartitioning":
        return [describe_key(key) for key in listed(partitioning.expressions())]
    if kind(partitioning) == "RangePartitioning":
        return [describe_key(order.child()) for order in listed(partitioning.ordering())]
    return []


class PlanReader:
    def __init__(self, spark: SparkSession) -> None:
        self.spark: Any = spark
        self.counted: dict[int, list[int]] = {}
        self.exchanges: list[dict[str, Any]] = []
        self.joins: list[dict[str, Any]] = []

    def numbered(self, rows: Any) -> DataFrame:
        no_columns = self.spark._jvm.org.apache.spark.sql.types.StructType()
        frame = self.spark._jsparkSession.internalCreateDataFrame(rows, no_columns, False)
        return DataFrame(frame, self.spark).selectExpr("spark_partition_id() AS number")

    def partition_rows(self, node: Any) -> list[int]:
        """An exchange keeps its shuffle files, so counting those above it does not run it again."""
        if kind(node) == "ReusedExchangeExec":
            node = node.child()
        if node.id() not in self.counted:
            rows = node.execute()
            counts = dict(self.numbered(rows).coalesce(1).groupBy("number").count().collect())
            self.counted[node.id()] = [counts.get(at, 0) for at in range(rows.getNumPartitions())]
        return self.counted[node.id()]

    def add_exchange(self, node: Any, consumer: Any, in_subquery: bool) -> None:
        is_reused = kind(node) == "ReusedExchangeExec"
        exchange = node.child() if is_reused else node
        partitioning = node.outputPartitioning()
        is_asked_for = exchange.shuffleOrigin().toString() != "ENSURE_REQUIREMENTS"
        fed = "Repartition" if is_asked_for else consumer.nodeName() if consumer else "Sort"
        self.exchanges.append(
            {
                "id": exchange.id(),
                "reused": is_reused,
                "inSubquery": in_subquery,
                "partitioning": PARTITIONINGS.get(kind(partitioning), kind(partitioning)),
                "keys": describe_keys(partitioning),
                "carries": carried(exchange),
                "feeds": "Sort" if kind(partitioning) == "RangePartitioning" else fed,
                "consumer": consumer.id() if consumer and not is_asked_for else None,
                "mapTasks": exchange.numMappers(),
                "rows": self.partition_rows(exchange),
            }
        )

    def add_join(self, node: Any) -> None:
        left, right = (beneath(side, PREPARATIONS) for side in listed(node.children()))
        self.joins.append(
            {
                "id": node.id(),
                "type": re.sub(r"\(.*", "", node.joinType().toString()),
                "hasCondition": node.condition().isDefined(),
                "leftKeys": [describe_key(key) for key in listed(node.leftKeys())],
                "rightKeys": [describe_key(key) for key in listed(node.rightKeys())],
                "leftRows": self.partition_rows(left),
                "rightRows": self.partition_rows(right),
                "outputRows": self.partition_rows(node),
            }
        )

    def visit(self, node: Any, consumer: Any = None, in_subquery: bool = False) -> None:
        name = kind(node)
        for subquery in listed(node.subqueries()):
            self.visit(subquery, None, True)
        for child in listed(node.children()):
            self.visit(child, consumer if name in PREPARATIONS else node, in_subquery)
        if kind(beneath(node, ("ReusedExchangeExec",))) == "ShuffleExchangeExec":
            self.add_exchange(node, consumer, in_subquery)
        elif name in SHUFFLED_JOINS:
            self.add_join(node)
