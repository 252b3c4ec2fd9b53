"""Questions about a ranking: what moves a score, what if, value for money, a second opinion."""
