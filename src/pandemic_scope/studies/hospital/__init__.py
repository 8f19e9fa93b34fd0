"""Hospital load and measures, after Hubar, Dumoulin, Duquenne and Lievens (Liège, 2021)."""
