"""Every property. Each takes a `Case`, and fails an assertion where it does not hold."""

from tests.properties import agreement, consistency, invariance

PROPERTIES = {
    check.__name__: check
    for check in (
        agreement.agrees_with_the_reference,
        invariance.idle_measures_change_nothing,
        invariance.nothing_changes_before_a_measure,
        invariance.results_are_continuous,
        invariance.recording_changes_no_total,
        invariance.order_changes_nothing,
        invariance.a_draw_is_the_scenario_with_its_values,
        invariance.the_arrival_forecast_is_sound,
        consistency.people_are_conserved,
        consistency.tables_agree,
        consistency.summaries_agree_with_the_runs,
        consistency.the_text_agrees_with_the_tables,
    )
}
