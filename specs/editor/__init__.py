"""The editor: which controls it has, and their HTML. static/js/editor drives them."""
