"""One visitor's choices, as Param objects. They build no widgets: views observe them."""
