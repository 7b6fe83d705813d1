# Options that flash together, such as a row.

string[] options  # those that are not on offer stay dark
