"""Lists in a spec that have an item for each point of a constellation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import ValidationInfo

from rateplot.core.errors import InputError
from rateplot.core.fields import Number, Numbers, Reader, describe, params_of, read_each
from rateplot.extensions.data.signal_set import MAX_POINTS, LabelFile


class PointList(Reader):
    """A list with an item for each point."""

    def item(self, value: Any, info: ValidationInfo) -> Any:
        raise NotImplementedError

    def read(self, value: Any, info: ValidationInfo) -> Any:
        value = params_of(info).get(value, value) if isinstance(value, str) else value
        if not isinstance(value, list | tuple | range | np.ndarray):
            raise InputError(f"expected a list, not {describe(value)}")
        if len(value) > MAX_POINTS:
            raise InputError(f"there are more than the limit of {MAX_POINTS} points")
        plain = (item.tolist() if isinstance(item, np.ndarray | np.generic) else item for item in value)
        return read_each(plain, lambda item: self.item(item, info))

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": ["array", "string"], "maxItems": MAX_POINTS}


class LabelList(PointList):
    def read(self, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, Mapping | LabelFile):
            return LabelFile.model_validate(value, context=info.context)
        return super().read(value, info)

    def item(self, value: Any, info: ValidationInfo) -> int:
        if isinstance(value, list | tuple):
            return int("".join(map(str, Numbers(Number(0, 1, whole=True), most=15).read(value, info))))
        return Numbers(Number(0, 1e15, whole=True)).read([value], info)[0]

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"anyOf": [super().schema(handler), LabelFile.model_json_schema()]}
