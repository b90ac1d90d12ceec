PAGE_TABLES = {study: asdict(table) for study in CHOSEN if (table := STUDIES[study].page_table)}


def chosen_figures(suffix):
    return [file for study in CHOSEN for file in figure_files(study, suffix)]


script_rule(
    "claims",
    input=Files(claims=[f"results/{study}/claims.parquet" for study in CHOSEN]),
    output=Files("results/claims.parquet"),
    params=stage("report/claims", seed=CONFIG.seed),
    local=True,
)


script_rule(
    "report_page",
    input=Files(
        "results/claims.parquet",
        figures=chosen_figures("png"),
        captions=chosen_figures("txt"),
        **{f"table_{study}": f"results/{study}/{table['name']}.parquet" for study, table in PAGE_TABLES.items()},
    ),
    output=Files(in_report("results/report.html", category="Claims", labels={"page": "Published claims, checked"})),
    params=stage(
        "report/page",
        seed=CONFIG.seed,
        sources={study: STUDIES[study].source for study in CHOSEN},
        tables=PAGE_TABLES,
        leads={study: STUDIES[study].lead_figure for study in CHOSEN},
    ),
    local=True,
)


script_rule(
    "resolved_config",
    output=Files("results/config.yaml"),
    params=stage("report/config", config=portable(CONFIG, Path("results"))),
    local=True,
)
