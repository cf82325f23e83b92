"""A book as it would be if no event fell inside the horizon. The difference is what events add to a margin."""

from dataclasses import replace

from tailhouse.udfs.scenarios.volatility import VolatilityModel
from tailhouse.udfs.surface.clock import Clock
from tailhouse.udfs.valuation.books import Book

# The twin's cases carry this in place of a withdrawn symbol. No real symbol starts with a space.
WITHOUT_EVENTS = " events"


def has_events(book: Book) -> bool:
    variance = book.surface_future.variance if book.surface_future else None
    model = variance.index if variance else book.price_model
    return bool(model and model.jumps)


def without_events(book: Book, horizon: float) -> Book:
    def later(clock: Clock) -> Clock:
        return replace(clock, events=clock.events.take(clock.events.years > horizon))

    def calm(model: VolatilityModel) -> VolatilityModel:
        return replace(model, clock=later(model.clock))

    if (future := book.surface_future) and future.variance:
        variance = replace(future.variance, index=replace(future.variance.index, jumps=[]))
        return replace(book, surface_future=replace(future, variance=variance, volatility=calm(future.volatility)))
    return replace(
        book,
        price_model=book.price_model and replace(book.price_model, jumps=[]),
        volatility_model=book.volatility_model and calm(book.volatility_model),
        pivot_clock=later(book.pivot_clock),
    )
