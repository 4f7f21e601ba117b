"""Turns a till's file into daily sales. Touches no database and needs no Django settings."""

from pathlib import Path

import numpy as np
import pandas as pd

from funanmart.sales.reading.result import FileProduct, SalesFile

__all__ = ["FileProduct", "SalesFile", "read_sales"]


def read_sales(path: Path) -> SalesFile:
    with path.open("rb") as file:
        compression = "gzip" if file.read(2) == b"\x1f\x8b" else None
    lines = pd.read_csv(path, dtype=str, keep_default_na=False, compression=compression)
    lines["product"], _ = pd.factorize(lines["Product Code"])
    lines["date"] = pd.to_datetime(lines["Transaction Time"]).dt.normalize()
    lines["quantity"] = lines["Quantity"].astype(float)
    lines["revenue"] = lines["Line Total"].astype(float) if "Line Total" in lines else np.nan
    levels = [column for column in ("Category Code", "Subcategory") if column in lines]
    products = [
        FileProduct(row["Product Code"], row["Product Name"], tuple(row[c] for c in levels if row[c]))
        for row in lines.groupby("product").last().to_dict("records")
    ]
    daily = lines.groupby(["date", "product"])[["quantity", "revenue"]].sum(min_count=1).reset_index()
    return SalesFile(products, daily, len(lines))
