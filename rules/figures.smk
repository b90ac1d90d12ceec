def figure_files(study, suffix="png"):
    return [f"results/figures/{study}/{figure}.{suffix}" for figure in FIGURES[study]]


rule draw:
    input:
        lambda w: [f"results/{w.study}/{table}.parquet" for table in FIGURES[w.study][w.figure]],
    output:
        png=report(
            "results/figures/{study}/{figure}.png",
            caption="caption.rst",
            category="{study}",
            labels={"figure": "{figure}"},
        ),
        pdf="results/figures/{study}/{figure}.pdf",
        caption="results/figures/{study}/{figure}.txt",
    log:
        "results/logs/{study}/draw_{figure}.log",
    group:
        "figures"
    threads: 1
    resources:
        **SMALL,
    params:
        **stage("{study}/{figure}"),
    shell:
        RUN


for study in STUDIES:

    rule:
        name:
            study
        input:
            figure_files(study),
            f"results/{study}/claims.parquet",
        localrule: True
