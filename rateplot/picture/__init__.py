"""From tables to pictures: `sketch` says what is drawn, `layout` where, and two writers read the finished `scene`."""
