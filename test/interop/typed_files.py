"""Writes Parquet files with pyarrow and pandas into the folder that standard input names."""
import datetime as dt
import json
import os
import sys
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(json.load(sys.stdin))
midnight = dt.datetime(2025, 1, 30, 23, tzinfo=dt.timezone.utc)
arrays = {
    "float16": pa.array([1.5], pa.float32()).cast(pa.float16()),
    "time_ns": pa.array([34200000000001], pa.time64("ns")),
    "date64": pa.array([86400000], pa.date64()),
    "berlin": pa.array([midnight], pa.timestamp("ns", "Europe/Berlin")),
    "st_johns": pa.array([midnight], pa.timestamp("us", "America/St_Johns")),
    "offset": pa.array([midnight], pa.timestamp("s", "+05:30")),
    "seconds": pa.array([90], pa.duration("s")),
    "millis": pa.array([-90500], pa.duration("ms")),
    "nanos": pa.array([1], pa.duration("ns")),
    "nested": pa.array([{"n": 1, "d": [2]}], pa.struct([("n", pa.int64()), ("d", pa.list_(pa.duration("s")))])),
    "nothing": pa.nulls(1),
    "json": pa.array(['{"a": 1}'], pa.json_()),
    "bool8": pa.ExtensionArray.from_storage(pa.bool8(), pa.array([2], pa.int8())),
    "uint64": pa.array([2**64 - 1], pa.uint64()),
    "decimal256": pa.array([Decimal("12.50")], pa.decimal256(38, 2)),
    "fixed": pa.array([b"\x00\x20"], pa.binary(2)),
    "category": pa.array(["a"]).dictionary_encode(),
    "view": pa.array(["a"], pa.string_view()),
}
pq.write_table(pa.table(arrays), "arrow")
pq.write_table(pa.table({"v": [midnight]}), "int96", use_deprecated_int96_timestamps=True, store_schema=False)
pq.write_table(pa.table({"v": pa.array([[Decimal("12.5")]], pa.list_(pa.decimal256(65, 30)))}), "wide")
pq.write_table(pa.table({"v": pa.array([2**62], pa.timestamp("ms"))}), "far")

encodings = {"i": "DELTA_BINARY_PACKED", "f": "BYTE_STREAM_SPLIT", "s": "DELTA_BYTE_ARRAY", "t": "DELTA_LENGTH_BYTE_ARRAY", "b": "RLE"}
plain = pa.table({"i": [-7], "f": [1.5], "s": ["a"], "t": ["b"], "b": [True]})
for codec in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]:
    pq.write_table(plain, codec, compression=codec, use_dictionary=False, column_encoding=encodings, data_page_version="2.0")
pq.write_table(plain, "split", use_dictionary=False, column_encoding={"i": "BYTE_STREAM_SPLIT"})

periods = {frequency: pd.period_range("2025-05-31", periods=2, freq=frequency) for frequency in "DMQY"}
pd.DataFrame(periods, index=pd.RangeIndex(10, 0, -5, name="id")).to_parquet("pandas")
pd.DataFrame({"v": pd.period_range("2025-05-31", periods=1, freq="W")}).to_parquet("weeks")
print("null")
