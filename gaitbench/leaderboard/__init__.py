"""Tables, figures and the HTML leaderboard."""
