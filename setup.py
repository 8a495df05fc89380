"""Install commands/ and testcases/ inside the package, which pyproject.toml alone cannot discover."""

from setuptools import find_packages, setup

setup(
    package_dir={
        "asterlite": "asterlite",
        "asterlite.commands": "commands",
        "asterlite.testcases": "testcases",
    },
    packages=[
        *find_packages(include=["asterlite*"]),
        *(f"asterlite.{name}" for name in find_packages(include=["commands*", "testcases"])),
    ],
    package_data={"asterlite": ["py.typed"], "asterlite.page": ["assets/*"], "asterlite.testcases": ["*/*"]},
    exclude_package_data={"asterlite.testcases": ["__pycache__/*"]},
)
