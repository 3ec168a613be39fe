"""One file for each kind of data: from a case's rows and their roles to a dataset."""
