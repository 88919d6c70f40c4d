"""What a setting's type annotation says about its form in TOML."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Shape:
    """A section has fixed keys, a mapping has names of the user's own, and a list has places."""

    annotation: Any
    optional: bool = False

    @classmethod
    def of(cls, annotation: Any) -> "Shape":
        """Without its constraints, and without None."""
        if get_origin(annotation) is Annotated:
            return cls.of(get_args(annotation)[0])
        if get_origin(annotation) in (Union, UnionType):
            kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
            inner = cls.of(kinds[0]).annotation if len(kinds) == 1 else Any
            return cls(inner, optional=NoneType in get_args(annotation))
        return cls(annotation)

    @property
    def section(self) -> type[BaseModel] | None:
        plain_class = isinstance(self.annotation, type) and get_origin(self.annotation) is None
        return self.annotation if plain_class and issubclass(self.annotation, BaseModel) else None

    @property
    def is_mapping(self) -> bool:
        return get_origin(self.annotation) is dict

    @property
    def is_list(self) -> bool:
        return get_origin(self.annotation) in (tuple, list, set, frozenset)

    @property
    def choices(self) -> tuple[Any, ...]:
        return get_args(self.annotation) if get_origin(self.annotation) is Literal else ()

    def child(self, key: str | int) -> "Shape | None":
        """None where nothing can stand."""
        kinds = [kind for kind in get_args(self.annotation) if kind is not Ellipsis]
        if self.section and key in self.section.model_fields:
            return Shape.of(self.section.model_fields[str(key)].annotation)
        if self.is_mapping:
            return Shape.of(kinds[1])
        if self.is_list and isinstance(key, int):
            return Shape.of(kinds[min(key, len(kinds) - 1)])
        return None

    def fixed_paths(self) -> Iterator[tuple[str, ...]]:
        """Every key below this one that can be reached through sections alone."""
        for key, field in self.section.model_fields.items() if self.section else ():
            yield (key,)
            yield from ((key, *path) for path in Shape.of(field.annotation).fixed_paths())
