"""A class replays the lesson at once, as recorded in a browser. Ends with status 1 if a target is missed."""

import gc
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from threading import Event

import click
import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.support.dashboard import APPLICATION
from tests.support import servers
from tests.support.classroom import faults, press_together, solve_bodies
from tests.support.dashboard import launch_chromium
from tests.support.lesson import STEPS, Outcome, Script, Student, all_at_once, lesson_faults, record
from tests.support.visitor import Visitor, callback_body

SET_UPS = ("waitress", "redis", "gunicorn")
MOST_RATIO = 3.0
MOST_GROWTH = 0.05  # of memory, from the first fifth of the solves to the last
MEMORY_SECONDS = 300


@contextmanager
def site(set_up: str) -> Iterator[tuple[int, list[servers.Program]]]:
    with ExitStack() as stack:
        port = servers.free_port()
        if set_up == "waitress":
            programs = [
                stack.enter_context(servers.python("-m", "benchmarks.support.serve", "--port", str(port)))
            ]
        elif set_up == "gunicorn":
            programs = [stack.enter_context(servers.gunicorn(APPLICATION, port))]
        else:
            redis_port = servers.free_port()
            url = {"ELD_REDIS_URL": f"redis://127.0.0.1:{redis_port}/0"}
            programs = [
                stack.enter_context(servers.redis_server(redis_port)),
                stack.enter_context(servers.python("-m", "benchmarks.support.serve", "worker", **url)),
                stack.enter_context(servers.gunicorn(APPLICATION, port, 2, **url)),
            ]
        programs[-1].wait_for(lambda: servers.health(port) == 200)
        yield port, programs


@contextmanager
def two_studies(port: int) -> Iterator[None]:
    body = callback_body(Visitor(port).get("/_dash-dependencies"), "endless.n_clicks", {})
    runs, over = [Visitor(port).start(body) for _ in range(2)], Event()

    def reports() -> list[str]:
        if any(run.poll().state not in ("waiting", "running") for run in runs):
            raise RuntimeError(f"A study ended before the solves did: {[run.answer for run in runs]}")
        return [run.news.get("text", "") for run in runs]

    def keep_alive() -> None:
        while not over.is_set():
            reports()

    while not all(reports()):
        time.sleep(0.1)
    with ThreadPoolExecutor(1) as pool:
        polling = pool.submit(keep_alive)
        try:
            yield
        finally:
            over.set()
        polling.result()
    for run in runs:
        run.cancel()
        run.until()


def p95(seconds: list[float]) -> float:
    return float(np.percentile(seconds, 95))


def report(text: str, met: bool) -> bool:
    print(f"  {text}: {'met' if met else 'MISSED'}", flush=True)
    return met


def all_right(wrong: list[str], count: int) -> bool:
    print(*(f"    {fault}\n" for fault in wrong[:5]), sep="", end="")
    return report(f"{len(wrong)} of {count} lost, wrong or failed", not wrong)


def record_lesson(port: int) -> dict[bool, Script]:
    with sync_playwright() as playwright, closing(launch_chromium(playwright)) as browser:
        return {edited: record(browser, f"http://127.0.0.1:{port}", edited) for edited in (False, True)}


def measure_lesson(port: int, scripts: dict[bool, Script], visitors: int, rounds: int) -> bool:
    """Each step begins for all at the same moment. No round repeats an edit or a start of another."""
    empty_body = callback_body(Visitor(port).get("/_dash-dependencies"), "empty.n_clicks", {})
    students = [Student(port, number, scripts) for number in range(visitors)]
    outcomes: list[Outcome] = []

    def burst(step: str, round_number: int) -> list[float]:
        taken = all_at_once(students, lambda student: student.take(step, round_number))
        outcomes.extend(taken)
        return [outcome.seconds for outcome in taken]

    def empty_job(student: Student) -> float:
        began = time.perf_counter()
        if student.visitor.start(empty_body).until().state != "done":
            raise RuntimeError("An empty job failed.")
        return time.perf_counter() - began

    seconds: dict[str, list[float]] = {step: [] for step in (*STEPS, "empty job")}
    seconds["load"] = burst("load", 0)
    for round_number in range(1, rounds + 1):
        seconds["edit"] += burst("edit", round_number)
        seconds["empty job"] += all_at_once(students, empty_job)
        seconds["solve"] += burst("solve", round_number)
    for step in ("basins", "sweep"):
        seconds[step] = burst(step, rounds)
    with two_studies(port):
        burst("edit", rounds + 1)
        seconds["solve, beside two endless studies"] = burst("solve", rounds + 1)
    for step, taken in seconds.items():
        requests = f"; requests and jobs: {len(scripts[True][step])}" if step in STEPS else ""
        print(f"  {step}: median {np.median(taken):.2f} s, p95 {p95(taken):.2f} s{requests}")
    ratio = p95(seconds["solve"]) / p95(seconds["empty job"])
    fast = report(f"Solve to pictures takes {ratio:.2f} times the empty job, at p95", ratio <= MOST_RATIO)
    return all_right(lesson_faults(outcomes), len(outcomes)) & fast


def measure_memory(port: int, programs: list[servers.Program], visitors: int, solves: int) -> bool:
    body, each = solve_bodies(port), max(1, solves // 5 // visitors)
    answers, sizes, deadline = [], [], time.monotonic() + MEMORY_SECONDS
    while len(sizes) < 5 and time.monotonic() < deadline:
        done = len(answers)
        fifth = press_together(port, lambda number, done=done: body(done + number), visitors, each)
        answers += [answer._replace(number=done + answer.number) for answer in fifth]
        sizes.append(sum(process.memory_info().rss for part in programs for process in part.family()) / 1e6)
    text = f"memory after each {visitors * each} solves: {', '.join(f'{size:.0f}' for size in sizes)} MB"
    steady = len(sizes) == 5 and sizes[-1] <= sizes[0] * (1 + MOST_GROWTH)
    return all_right(faults(answers), len(answers)) & report(text, steady)


@click.command(help=__doc__)
@click.option("--set-up", "set_ups", type=click.Choice(SET_UPS), multiple=True, default=SET_UPS[:2])
@click.option("--visitors", default=100, show_default=True)
@click.option(
    "--rounds", default=5, show_default=True, help="Bursts of Solve and of empty jobs, taken in turn."
)
@click.option(
    "--solves", default=0, help="So many more solves, such as 5000, to check that memory stays level."
)
def main(set_ups: tuple[str, ...], visitors: int, rounds: int, solves: int) -> None:
    with site("waitress") as (port, _):  # a server of its own, so that the class finds nothing cached
        scripts = record_lesson(port)
    gc.freeze()  # the visitors share one process, and a full collection would halt them all at once
    met = True
    for set_up in set_ups:
        print(f"{set_up}: {visitors} visitors, half of them on edited cases", flush=True)
        with site(set_up) as (port, programs):
            met &= measure_lesson(port, scripts, visitors, rounds)
            if solves:
                met &= measure_memory(port, programs, visitors, solves)
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
