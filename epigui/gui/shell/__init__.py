"""The window around the pages: menus, navigation, jobs, errors and the theme."""
