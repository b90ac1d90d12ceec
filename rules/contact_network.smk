CONTACT = CONFIG.contact_network
CONTACT_OWN = CONTACT.own_network
CONTACT_RECORDS = {"conference": "SFHH_tij.dat.gz", "workplace": "workplace_InVS15_tij.dat.gz"}
CONTACT_PICTURES = ["picture_nodes", "picture_arcs", "picture_infections"]

FIGURES["contact_network"] = {
    "branching_trees": CONTACT_PICTURES,
    "branching_waves": ["waves"],
    "cobweb": ["waves"],
    "branching_threshold": ["threshold"],
    "diseases": ["diseases"],
    "sir_steps": CONTACT_PICTURES,
    "infectious_periods": ["infectious_periods", "infectious_periods_theory"],
    "channel": ["channel", *CONTACT_PICTURES],
    "percolation": ["same_coins", *CONTACT_PICTURES],
    "sis_steps": CONTACT_PICTURES,
    "sis_lifetime": ["sis_lifetime"],
    "time_expansion": ["same_coins", *CONTACT_PICTURES],
    "sirs_steps": CONTACT_PICTURES,
    "small_worlds": CONTACT_PICTURES,
    "synchronisation": ["synchronisation", "prevalence"],
    "transient_contacts": CONTACT_PICTURES,
    "concurrency": ["concurrency"],
    "genealogy": ["pedigree"],
    "common_ancestor": ["ancestor_times", "ancestor_distribution"],
}
if CONFIG.observed:
    FIGURES["contact_network"]["surveillance"] = ["surveillance"]
    FIGURES["contact_network"]["recorded_contacts"] = [f"recorded_{name}" for name in CONTACT_RECORDS]


script_rule(
    "contact_network_branching",
    output=Files("results/contact_network/waves.parquet", "results/contact_network/threshold.parquet"),
    params=stage("contact_network/branching", seed=CONFIG.seed, branching=CONTACT.branching),
)


script_rule(
    "contact_network_diseases",
    output=Files("results/contact_network/diseases.parquet"),
    params=stage("contact_network/disease_table", files=small_tables(disease_r0="disease_r0")),
)


script_rule(
    "contact_network_pictures",
    output=Files(
        "results/contact_network/picture_nodes.parquet",
        "results/contact_network/picture_arcs.parquet",
        "results/contact_network/picture_infections.parquet",
    ),
    params=stage(
        "contact_network/pictures",
        seed=CONFIG.seed,
        contacts=CONTACT.branching.contacts,
        trees={
            "high_tree": CONTACT.branching.high_probability,
            "low_tree": CONTACT.branching.low_probability,
        },
    ),
)


script_rule(
    "contact_network_infectious_periods",
    output=Files(
        "results/contact_network/infectious_periods.parquet",
        "results/contact_network/infectious_periods_theory.parquet",
    ),
    params=stage("contact_network/sir_outbreaks", seed=CONFIG.seed, infectious_periods=CONTACT.infectious_periods),
)


script_rule(
    "contact_network_channel",
    output=Files("results/contact_network/channel.parquet"),
    params=stage("contact_network/channel_outbreaks", seed=CONFIG.seed, channel=CONTACT.channel),
)


script_rule(
    "contact_network_same_coins",
    output=Files("results/contact_network/same_coins.parquet"),
    params=stage("contact_network/same_coins", seed=CONFIG.seed, same_coins=CONTACT.same_coins),
)


script_rule(
    "contact_network_sis_lifetime",
    output=Files("results/contact_network/sis_lifetime.parquet"),
    params=stage("contact_network/sis_outbreaks", seed=CONFIG.seed, sis_lifetime=CONTACT.sis_lifetime),
)


script_rule(
    "contact_network_synchronisation",
    output=Files("results/contact_network/synchronisation.parquet", "results/contact_network/prevalence.parquet"),
    params=stage("contact_network/sirs_outbreaks", seed=CONFIG.seed, synchronisation=CONTACT.synchronisation),
)


script_rule(
    "contact_network_concurrency",
    output=Files("results/contact_network/concurrency.parquet"),
    params=stage("contact_network/partnerships", seed=CONFIG.seed, concurrency=CONTACT.concurrency),
)


script_rule(
    "contact_network_genealogy",
    output=Files(
        "results/contact_network/ancestor_times.parquet",
        "results/contact_network/ancestor_distribution.parquet",
        "results/contact_network/pedigree.parquet",
    ),
    params=stage("contact_network/wright_fisher", seed=CONFIG.seed, genealogy=CONTACT.genealogy),
)


script_rule(
    "contact_network_surveillance",
    output=Files("results/contact_network/surveillance.parquet"),
    params=stage("contact_network/hong_kong", downloads=["flux_data.csv"]),
    local=True,
)


for contact_record, contact_file in CONTACT_RECORDS.items():

    script_rule(
        f"contact_network_{contact_record}",
        output=Files(
            nodes=f"results/contact_network/networks/{contact_record}/nodes.parquet",
            arcs=f"results/contact_network/networks/{contact_record}/arcs.parquet",
        ),
        params=stage("contact_network/sociopatterns", file=contact_file, downloads=[contact_file]),
        local=True,
    )


wildcard_constraints:
    record="|".join(CONTACT_RECORDS),


script_rule(
    "contact_network_recorded_outbreaks",
    input=Files(
        "results/contact_network/networks/{record}/nodes.parquet",
        "results/contact_network/networks/{record}/arcs.parquet",
    ),
    output=Files(outbreaks="results/contact_network/recorded_{record}.parquet"),
    params=stage(
        "contact_network/recorded_outbreaks",
        seed=CONFIG.seed,
        network=lambda w: w.record,
        recorded_contacts=CONTACT.recorded_contacts,
    ),
)


script_rule(
    "contact_network_claims",
    input=Files(
        expand(
            "results/contact_network/{table}.parquet",
            table=[
                "waves",
                "channel",
                "same_coins",
                "sis_lifetime",
                "synchronisation",
                "picture_infections",
                "concurrency",
                "ancestor_times",
            ],
        ),
        surveillance=["results/contact_network/surveillance.parquet"] if CONFIG.observed else [],
        recorded=expand(
            "results/contact_network/recorded_{record}.parquet",
            record=CONTACT_RECORDS if CONFIG.observed else [],
        ),
    ),
    output=Files("results/contact_network/claims.parquet"),
    params=stage("contact_network/claims"),
)


if CONTACT_OWN.user_files:
    FIGURES["contact_network"]["own_network"] = ["own_outbreaks", "own_risk"]
    CONTACT_SPANS = spans(CONTACT_OWN.realisations, CONTACT_OWN.chunk_size)

    script_rule(
        "contact_network_own_ingest",
        output=Files(
            "results/contact_network/networks/own/nodes.parquet", "results/contact_network/networks/own/arcs.parquet"
        ),
        params=stage(
            "contact_network/own_ingest",
            files=lambda _: CONTACT_OWN.user_files,
            reading=CONTACT_OWN.reading,
            step_length=CONTACT_OWN.step_length if CONTACT_OWN.contacts else None,
        ),
        resources=LARGE,
    )

    script_rule(
        "contact_network_own_chunk",
        input=Files(
            "results/contact_network/networks/own/nodes.parquet", "results/contact_network/networks/own/arcs.parquet"
        ),
        output=Files(
            outbreaks="results/contact_network/chunks/own_outbreaks_{span}.parquet",
            reached="results/contact_network/chunks/own_reached_{span}.parquet",
        ),
        params=stage("contact_network/own_chunk", seed=CONFIG.seed, outbreak=CONTACT_OWN.outbreak, chunk=span),
        resources=LARGE,
    )

    script_rule(
        "contact_network_own_summary",
        input=Files(
            "results/contact_network/networks/own/nodes.parquet",
            outbreaks=expand("results/contact_network/chunks/own_outbreaks_{span}.parquet", span=CONTACT_SPANS),
            reached=expand("results/contact_network/chunks/own_reached_{span}.parquet", span=CONTACT_SPANS),
        ),
        output=Files("results/contact_network/own_outbreaks.parquet", "results/contact_network/own_risk.parquet"),
        params=stage("contact_network/own_summary"),
        resources=LARGE,
    )
