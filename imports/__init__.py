"""The apps that bring specifications into the site: uploads, and the move from PmWebSpec."""
