# The people behind the published results. A suite with `published_people: true` uses these and no
# others, so that a full copy of a dataset gives the same tables.
voisard2023: [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19]
manchola2019: [H1, H2, H3, H4, H7, H8, P2, P3, P5, P6, P7, P8]
bach2022: [S1, S2, S3, S4, S5]
mobilised: [HA001]
hapt: [1, 2, 4, 5, 7, 8, 10, 11, 13, 14, 16, 17, 19, 20, 22, 23, 25, 26, 28, 29]
bliss: [AB930, AB931, AB932, AB933, AB935, AB937, AB938, AB939, AB940, AB941, AB947, AB948, AB950]
sle2: [person01, person03, person04, person06, person07, person08, person10]
uniss: [S001, S003, S004, S006, S007, S009, S010, S022, S024, S026, S028]
akhetova: [GRT01, GRT04, GRT05, GRT07, GRT08, GRT09]
