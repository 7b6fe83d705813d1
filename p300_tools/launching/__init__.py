"""What the files in launch/ do. Only `plan` needs the libraries of the stack."""
