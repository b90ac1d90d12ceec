def figure_files(study, suffix="png"):
    return [f"results/figures/{study}/{figure}.{suffix}" for figure in FIGURES[study]]


script_rule(
    "draw",
    input=Files(lambda w: [f"results/{w.study}/{table}.parquet" for table in FIGURES[w.study][w.figure]]),
    output=Files(
        png=in_report(
            "results/figures/{study}/{figure}.png",
            caption="caption.rst",
            category="{study}",
            labels={"figure": "{figure}"},
        ),
        pdf="results/figures/{study}/{figure}.pdf",
        caption="results/figures/{study}/{figure}.txt",
        script="results/figures/{study}/{figure}.py",
    ),
    params=stage("{study}/{figure}"),
    group="figures",
)


for study in STUDIES:

    rule:
        name:
            study
        input:
            figure_files(study),
            f"results/{study}/claims.parquet",
        localrule: True
