"""The ranges that several blocks share."""

from typing import Annotated

from pydantic import Field

Length = Annotated[float, Field(ge=0.001, le=1000)]
Ratio = Annotated[float, Field(ge=0.1, le=10)]
Offset = Annotated[float, Field(ge=-1000, le=1000)]
