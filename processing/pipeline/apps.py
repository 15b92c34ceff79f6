from django.apps import AppConfig


class PipelineConfig(AppConfig):
    name = "processing.pipeline"
