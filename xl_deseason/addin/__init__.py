"""The worksheet functions inside real spreadsheets.

Each route is a module with FILE_NAME, `build`, `install`, `uninstall` and `status`, which all take a `Setup`.
"""
