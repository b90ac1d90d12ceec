def network_files(name):
    return [f"results/networks/{name}/places.parquet", f"results/networks/{name}/flows.parquet"]


def small_tables(**names):
    return lambda _: {name: ROOT / "data" / "tables" / f"{file}.csv" for name, file in names.items()}


for name in NETWORKS:

    script_rule(
        f"network_{name.replace('-', '_')}",
        output=Files(network_files(name)),
        params=stage(
            "data/network",
            network=name,
            rules=CONFIG.networks.section(name),
            downloads=DOWNLOADS[name],
            packages=data_versions(name),
        ),
        local=True,  # a cluster's nodes often cannot download
    )
