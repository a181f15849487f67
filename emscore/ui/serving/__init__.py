"""The web server around the pages: whom it answers, and how it starts."""
