def network_files(name):
    return [f"results/networks/{name}/places.parquet", f"results/networks/{name}/flows.parquet"]


def small_tables(**names):
    return lambda _: {name: ROOT / "data" / "tables" / f"{file}.csv" for name, file in names.items()}


for name in NETWORKS:

    rule:
        name:
            f"network_{name.replace('-', '_')}"
        output:
            network_files(name),
        log:
            f"results/logs/networks/{name}.log",
        localrule: True  # a cluster's nodes often cannot download
        threads: 1
        resources:
            **SMALL,
        params:
            **stage(
                "data/network",
                network=name,
                rules=CONFIG.networks.section(name),
                downloads=DOWNLOADS[name],
                packages=data_versions(name),
            ),
        shell:
            RUN
