"""Private. The tally of births and exposure by period and age, which direct rates and their regression share."""
