def chosen_figures(suffix):
    return [file for study in CONFIG.chosen_studies for file in figure_files(study, suffix)]


rule claims:
    input:
        claims=[f"results/{study}/claims.parquet" for study in CONFIG.chosen_studies],
    output:
        "results/claims.parquet",
    log:
        "results/logs/claims.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("report/claims", seed=CONFIG.seed),
    shell:
        RUN


rule report_page:
    input:
        "results/claims.parquet",
        ["results/arrival_time/comparison.parquet"] if "arrival_time" in CONFIG.chosen_studies else [],
        figures=chosen_figures("png"),
        captions=chosen_figures("txt"),
    output:
        report("results/report.html", category="Claims", labels={"page": "Published claims, checked"}),
    log:
        "results/logs/report.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("report/page", seed=CONFIG.seed),
    shell:
        RUN


rule resolved_config:
    output:
        "results/config.yaml",
    log:
        "results/logs/config.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("report/config", config=portable(CONFIG, Path("results"))),
    shell:
        RUN
