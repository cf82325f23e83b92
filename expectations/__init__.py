"""The Great Expectations suites, and the gate that runs them inside the build."""
