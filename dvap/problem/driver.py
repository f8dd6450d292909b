"""A driver's clocks, as the work of a route runs them."""

from collections.abc import Iterator

from dvap.problem import timing
from dvap.problem.hours import Hours, Logbook
from dvap.problem.instance import Problem
from dvap.problem.routes import Route
from dvap.problem.timing import Work


def first_logbook(problem: Problem, route: Route) -> Logbook:
    """When the route begins. A hire is rested."""
    return Logbook() if route.vehicle is None else problem.vehicles[route.vehicle].logbook


def after_pause(hours: Hours, book: Logbook, periods: int) -> Logbook:
    paused = book.paused + periods
    if not book.shift or paused >= hours.rest:
        return Logbook(total=book.total)
    since_break = 0 if paused >= hours.short_break else book.since_break
    return Logbook(book.driving, book.shift, since_break, book.total, paused)


def after_work(book: Logbook, work: Work) -> Logbook:
    length = work.until - work.period
    driven = length if work.kind == "drive" else 0
    shift = book.shift + book.paused + length
    return Logbook(book.driving + driven, shift, book.since_break + driven, book.total + length)


def logbooks(problem: Problem, route: Route, hours: Hours) -> Iterator[tuple[int, Work, Logbook]]:
    """Each piece of work that takes time, between the position of its move and the clocks after."""
    book, now = first_logbook(problem, route), route.period
    for index, move in enumerate(route.moves):
        for work in timing.work_of(problem, move):
            if work.until > work.period:
                book = after_work(after_pause(hours, book, max(work.period - now, 0)), work)
                now = work.until
                yield index, work, book


def logbook_after(problem: Problem, route: Route, period: int) -> Logbook:
    """The clocks as `period` begins, with the route's work up to then. A move may be under way."""
    hours = problem.groups[route.group].hours
    book, now = first_logbook(problem, route), route.period
    if hours is None:
        return book
    for _, work, after in logbooks(problem, route, hours):
        if work.period >= period:
            break
        if work.until > period:
            before = after_pause(hours, book, max(work.period - now, 0))
            return after_work(before, work._replace(until=period))
        book, now = after, work.until
    return after_pause(hours, book, max(period - now, 0))
