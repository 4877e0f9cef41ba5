"""The polar codes of 5G NR: the chains of PBCH, PDCCH and PUCCH."""
