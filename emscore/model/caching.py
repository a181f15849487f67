"""A cache that keeps no region alive: its driving times may take a gigabyte."""

import weakref
from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def cached_per_owner(most: int) -> Callable[[Function], Function]:
    """Like `lru_cache`, but the results go when the first argument does. They must not hold it."""

    def decorate(function: Function) -> Function:
        caches: weakref.WeakKeyDictionary[object, Callable[..., Any]] = weakref.WeakKeyDictionary()

        @wraps(function)
        def cached(owner: object, *arguments: Hashable) -> Any:
            if owner not in caches:
                held = weakref.ref(owner)
                caches[owner] = lru_cache(most)(lambda *rest: function(held(), *rest))
            return caches[owner](*arguments)

        return cast(Function, cached)

    return decorate
