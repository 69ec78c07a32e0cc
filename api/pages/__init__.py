"""Pages for people. They are rendered here, work without JavaScript, and load nothing from another host."""
