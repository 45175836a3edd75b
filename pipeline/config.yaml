# The pipeline's defaults. Override them with --config KEY=VALUE, or --configfile FILE.
# Paths start at the working folder.

genomes: null  # a table of genomes; by default genomes.tsv beside this file
rules: null    # a table of queries; by default rules.csv beside this file
ignore_columns: null  # those of the rules that are no part of a query, such as note,4
record_rules: null    # rules of `jumble screen`, which every record must meet
results: results

server: null   # a daemon or a proxy; by default $JUMBLE_SERVER, or else 127.0.0.1:7654
alphabet: dna
# Rules are mostly ranges, which have no use for stored answers.
build_options: --class GC --budget 64K

both_strands: true
plot_class: GC
plot_lengths: 1..100000
track_measure: GC%
track_window: 1kb
