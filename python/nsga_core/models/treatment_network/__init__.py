"""Collection and treatment network design, after Seidi, Karimi Rad and Sadeghi 2017."""
