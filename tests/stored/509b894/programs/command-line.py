import qlm_codegen as qlm

table = qlm.read_table("examples/enzymes.csv")
print(table, table["conc"].max())
