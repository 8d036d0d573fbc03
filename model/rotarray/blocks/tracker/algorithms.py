"""The trackers, as schedules.

SURV follows section IV of Zhou and van der Veen (2012). ULV is Stewart's update with the indices
reversed, so that its factor has SURV's shape, and with a refinement in place of the condition
estimator. The SVD is Kogbetliantz's method on the same factor, which an exponential window updates
in the way of Moonen, Van Dooren and Vandewalle.
"""

from rotarray.blocks.tracker.restarted_design import RestartedDesign
from rotarray.blocks.tracker.schedule import (
    END,
    FIRST,
    SPLIT,
    TOP,
    Condition,
    Node,
    OnSpare,
    Repeat,
    Routine,
    Schedule,
    Step,
    Sweep,
    When,
)
from rotarray.design import Design

_ABSORB_ALL = Sweep(Step.ABSORB, (FIRST, END))
_GATHER_NOISE = Sweep(Step.CHASE, (FIRST, SPLIT - 1))
_LIFT_LAST_COLUMN = Sweep(Step.LIFT, (SPLIT, END - 1))

_SUBTRACT = Routine(
    "subtract",
    "Take the vector out of the signal block; the rank falls if the vector outweighs it.",
    (
        Sweep(Step.CHASE, (SPLIT, END - 1)),
        Sweep(Step.CANCEL),
        When(Condition.WEAK, (_LIFT_LAST_COLUMN, Sweep(Step.LOWER_RANK))),
    ),
)
_ADD_TO_SIGNAL = (Sweep(Step.EXCHANGE, (SPLIT - 1, SPLIT)), Sweep(Step.RAISE_RANK), _SUBTRACT)
_SURV_UPDATE = Routine(
    "update",
    "Add the vector to the window.",
    (
        Sweep(Step.PROJECT),
        When(Condition.HAS_NOISE, (_GATHER_NOISE, *_ADD_TO_SIGNAL), otherwise=(_ABSORB_ALL,)),
    ),
)
_SURV_ADD_COLUMN = Routine(
    "update",
    "Add a column. The rows above it are untouched so far, so its own first row is still noise.",
    (Sweep(Step.PROJECT), Sweep(Step.CHASE, (TOP, SPLIT - 1)), *_ADD_TO_SIGNAL),
)
_SURV_DOWNDATE = Routine(
    "downdate",
    "Remove the vector from the window, which is the same as adding it to the threshold.",
    (
        Sweep(Step.PROJECT),
        Sweep(Step.ABSORB, (FIRST, SPLIT)),
        When(Condition.HAS_SIGNAL, (_SUBTRACT,)),
    ),
)
_ULV_UPDATE = Routine(
    "update",
    "Add the vector to the window; its part in the noise subspace raises the rank by one.",
    (
        Sweep(Step.PROJECT),
        When(Condition.HAS_NOISE, (_GATHER_NOISE, Sweep(Step.RAISE_RANK))),
        Sweep(Step.ABSORB, (SPLIT, END)),
    ),
)
_REFINE = Routine(
    "refine",
    "One step of inverse iteration: turn the first signal column to the weakest direction.",
    (Sweep(Step.SINK, (SPLIT, END - 1)), Sweep(Step.COMPARE), _LIFT_LAST_COLUMN),
)


def schedule_for(
    design: Design, *, whitens: bool, refreshes: bool, injections: int, passes: int
) -> Schedule:
    """The schedule of a design's tracker."""
    whiten = (Sweep(Step.WHITEN),) if whitens else ()
    newest = (Sweep(Step.LOAD_NEWEST), *whiten)
    if design.algorithm == "svd":
        start, track = Step.CLEAR, _svd(newest, design, passes)
    elif isinstance(design, RestartedDesign):
        start, track = Step.RESTART, (*newest, _SURV_ADD_COLUMN)
    elif design.algorithm == "ulv":
        start, track = Step.CLEAR, _ulv(newest, design.refinements or 1)
    elif design.window.kind == "exponential":
        start, track = Step.RESTART, _exponential_surv(newest, injections)
    else:
        oldest = (Sweep(Step.LOAD_OLDEST), *whiten)
        start, track = Step.RESTART, _sliding_surv(newest, oldest, refreshes)
    outputs = {"projection": Step.KEEP_SIGNAL, "residual": Step.REMOVE_SIGNAL}
    if design.output in outputs:
        track += (*newest, Sweep(outputs[design.output]))
    return Schedule(
        Routine("start", "Begin with an empty window.", (Sweep(start),)),
        Routine("track", "Take in one snapshot.", track),
    )


def _sliding_surv(
    newest: tuple[Node, ...], oldest: tuple[Node, ...], refreshes: bool
) -> tuple[Node, ...]:
    slide = (*newest, _SURV_UPDATE, When(Condition.WINDOW_FULL, (*oldest, _SURV_DOWNDATE)))
    restart = When(Condition.REFRESH_STARTS, (Sweep(Step.RESTART),))
    refresh = Routine(
        "refresh",
        "Build the window again in the spare state, which sheds the downdates' rounding errors.",
        (
            OnSpare((restart, *newest, _SURV_UPDATE)),
            When(Condition.REFRESH_ENDS, (Sweep(Step.SWITCH),)),
        ),
    )
    return (*slide, When(Condition.REFRESHING, (refresh,))) if refreshes else slide


def _exponential_surv(newest: tuple[Node, ...], injections: int) -> tuple[Node, ...]:
    # Forgetting shrinks the threshold along with the data; the downdates put it back.
    restore_threshold = _repeat(injections, Sweep(Step.LOAD_NOISE), _SURV_DOWNDATE)
    return (
        Sweep(Step.FORGET),
        Sweep(Step.ORTHOGONALISE),
        *newest,
        _SURV_UPDATE,
        *restore_threshold,
    )


def _ulv(newest: tuple[Node, ...], refinements: int) -> tuple[Node, ...]:
    deflate = Routine(
        "deflate",
        "Move the weakest signal direction to the noise if it is below the threshold.",
        (
            When(
                Condition.HAS_SIGNAL,
                (*_repeat(refinements, _REFINE), When(Condition.WEAK, (Sweep(Step.LOWER_RANK),))),
            ),
        ),
    )
    # The first deflation undoes the update's rise; the second lets the rank fall.
    return (Sweep(Step.FORGET), Sweep(Step.ORTHOGONALISE), *newest, _ULV_UPDATE, deflate, deflate)


def _svd(newest: tuple[Node, ...], design: Design, passes: int) -> tuple[Node, ...]:
    def jacobi(angle: Step, count: int) -> tuple[Node, ...]:
        halves = (
            Sweep(step, (FIRST + first, END - 1), stride=2)
            for first in range(min(2, design.channels - 1))
            for step in (angle, Step.JACOBI_ROWS, Step.JACOBI_COLUMNS)
        )
        return _repeat(count, *halves) if count else ()

    # As each step swaps its pair, every two columns meet within `channels` half passes. A first
    # sweep that sorts instead brings close values together, which saves a whole sweep.
    sorting = min(passes, (design.channels + 1) // 2) if isinstance(design, RestartedDesign) else 0
    diagonalise = Routine(
        "diagonalise",
        "Jacobi steps on the even pairs of neighbours and the odd ones; then sort and count.",
        (
            *jacobi(Step.JACOBI_SORTING_ANGLE, sorting),
            *jacobi(Step.JACOBI_ANGLE, passes - sorting),
            Sweep(Step.MEASURE, (FIRST, END)),
            Sweep(Step.COUNT),
        ),
    )
    if isinstance(design, RestartedDesign):
        place = Sweep(Step.PLACE, (TOP, TOP + 1))
        return (*newest, place, When(Condition.LAST_COLUMN, (diagonalise,)))
    upkeep = (Sweep(Step.FORGET), Sweep(Step.ORTHOGONALISE))
    return (*upkeep, *newest, Sweep(Step.PROJECT), _ABSORB_ALL, diagonalise)


def _repeat(count: int, *body: Node) -> tuple[Node, ...]:
    return body if count == 1 else (Repeat(count, body),)
