"""Files as people save them, and writes that cannot half happen. Private, and knows no model."""
