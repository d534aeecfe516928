"""What every protocol needs to match replies to requests on a line that instruments share."""
