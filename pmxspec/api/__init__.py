"""The functions behind `import pmxspec`, one module for each. The command and the site call them.

They turn what a caller has (paths, data frames, names) into what the engine's parts take, and
return objects that hold every warning, so that nothing has to be printed.
"""
