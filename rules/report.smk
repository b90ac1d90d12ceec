PAGE_TABLES = {study: table.name for study in CHOSEN if (table := STUDIES[study].page_table)}


def page_section(study):
    shown = ["source", "cited", "lead_figure", "claims", "page_table"]
    fields = asdict(STUDIES[study])
    return {name: fields[name] for name in shown} | {"figures": FIGURES[study]}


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
        scripts=chosen_figures("py"),
        **{f"table_{study}": f"results/{study}/{table}.parquet" for study, table in PAGE_TABLES.items()},
    ),
    output=Files(in_report("results/report.html", category="Claims", labels={"page": "Published claims, checked"})),
    params=stage("report/page", seed=CONFIG.seed, studies={study: page_section(study) for study in CHOSEN}),
    local=True,
)


script_rule(
    "resolved_config",
    output=Files("results/config.yaml"),
    params=stage("report/config", config=portable(CONFIG, Path("results"))),
    local=True,
)
