"""What a search aims at: genes in, objectives and constraint violations out."""
